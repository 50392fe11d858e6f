ALTER TABLE "wakeline"."lake_files" ADD COLUMN "sound_stamps" text[] DEFAULT '{}' NOT NULL;--> statement-breakpoint
ALTER TABLE "wakeline"."models" ADD COLUMN "replays" jsonb;--> statement-breakpoint
ALTER TABLE "wakeline"."lake_files" DROP COLUMN "modified";--> statement-breakpoint
-- A version that was kept out by an autoencoder that learnt no behaviour is promoted by the next run that trains it.
UPDATE "wakeline"."models" kept_out SET "candidate_of" = '{}'
WHERE "kind" = 'autoencoder' AND "activated_at" IS NULL AND "candidate_of" IS NULL AND EXISTS (
  SELECT FROM "wakeline"."models" WHERE "kind" = 'autoencoder' AND "active" AND "metrics" @> '{"trainingWindows": 0}'
  AND "sea" = kept_out."sea" AND "activated_at" < kept_out."created_at");--> statement-breakpoint
-- Such an autoencoder is no longer active, and the version that it replaced returns.
UPDATE "wakeline"."models" SET "active" = false, "activated_at" = NULL
WHERE "kind" = 'autoencoder' AND "metrics" @> '{"trainingWindows": 0}';--> statement-breakpoint
UPDATE "wakeline"."models" SET "active" = true WHERE "version" IN (
  SELECT DISTINCT ON ("sea") "version" FROM "wakeline"."models" former
  WHERE "kind" = 'autoencoder' AND "sea" <> '' AND "activated_at" IS NOT NULL AND NOT EXISTS (
    SELECT FROM "wakeline"."models" WHERE "kind" = 'autoencoder' AND "active" AND "sea" IN (former."sea", ''))
  ORDER BY "sea", "activated_at" DESC
);
