ALTER TABLE "wakeline"."month_models" ADD COLUMN "kind" text DEFAULT 'autoencoder' NOT NULL;--> statement-breakpoint
ALTER TABLE "wakeline"."month_models" DROP CONSTRAINT "month_models_month_sea_pk";--> statement-breakpoint
ALTER TABLE "wakeline"."month_models" ADD CONSTRAINT "month_models_month_kind_sea_pk" PRIMARY KEY("month","kind","sea");--> statement-breakpoint
ALTER TABLE "wakeline"."zones" ADD COLUMN "alerts" boolean DEFAULT true NOT NULL;--> statement-breakpoint
-- The stage `visits` is now `logbook`, and a day's table of that name is `day_log`.
UPDATE "wakeline"."partitions" SET "stage" = 'logbook' WHERE "stage" = 'visits';--> statement-breakpoint
UPDATE "wakeline"."partitions" SET "files" = ("files" - 'logbook') || jsonb_build_object('day_log', "files" -> 'logbook')
WHERE "stage" = 'pieces' AND "files" ? 'logbook';--> statement-breakpoint
-- `month-ends` takes over the files of `visit-ends`.
INSERT INTO "wakeline"."partitions" ("stage", "key", "month", "fingerprint", "files", "counts")
SELECT 'month-ends', "key", "month", "fingerprint", "files", "counts" FROM "wakeline"."partitions" WHERE "stage" = 'visit-ends'
ON CONFLICT ("stage", "key") DO UPDATE SET "files" = "partitions"."files" || excluded."files";--> statement-breakpoint
DELETE FROM "wakeline"."partitions" WHERE "stage" = 'visit-ends';
