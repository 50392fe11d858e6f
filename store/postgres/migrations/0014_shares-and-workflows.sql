ALTER TABLE "wakeline"."lake_files" RENAME COLUMN "sound_stamps" TO "verified_stamps";--> statement-breakpoint
ALTER TABLE "wakeline"."partitions" DROP COLUMN "slices";--> statement-breakpoint
ALTER TABLE "wakeline"."partitions" ADD COLUMN "reusable_shares" jsonb;--> statement-breakpoint
ALTER TABLE "wakeline"."partitions" ADD COLUMN "is_stale" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "wakeline"."run_steps" DROP COLUMN "shares";--> statement-breakpoint
ALTER TABLE "wakeline"."run_steps" ADD COLUMN "split" jsonb;--> statement-breakpoint
ALTER TABLE "wakeline"."installation" ADD COLUMN "workflow_version" integer;--> statement-breakpoint
-- An installation that exists may have workflows of an earlier release in Temporal.
UPDATE "wakeline"."installation" SET "workflow_version" = 0;
