-- Autoencoders of format 2 have no progress network, and are no longer scored with.
UPDATE "wakeline"."models" SET "status" = 'retired', "active" = false, "activated_at" = NULL, "candidate_of" = NULL
WHERE "kind" = 'autoencoder' AND "format" = 2;--> statement-breakpoint
DELETE FROM "wakeline"."month_models" WHERE "version" IN (SELECT "version" FROM "wakeline"."models" WHERE "status" = 'retired');
