CREATE TABLE "wakeline"."lake_files" (
	"name" text PRIMARY KEY NOT NULL,
	"bytes" bigint NOT NULL,
	"checksum" bigint NOT NULL,
	"modified" double precision
);
--> statement-breakpoint
ALTER TABLE "wakeline"."source_files" ADD COLUMN "content" text;--> statement-breakpoint
ALTER TABLE "wakeline"."source_files" ADD COLUMN "options" jsonb;--> statement-breakpoint
ALTER TABLE "wakeline"."webhooks" ADD COLUMN "switched_off_at" timestamp (3) with time zone;--> statement-breakpoint
CREATE INDEX "source_files_content_index" ON "wakeline"."source_files" USING btree ("content");--> statement-breakpoint
CREATE INDEX "source_files_fingerprint_index" ON "wakeline"."source_files" USING btree ("fingerprint");--> statement-breakpoint
-- How a file was read is otherwise known only to the run that read it.
UPDATE "wakeline"."source_files" f SET "options" = (
  SELECT r."request" -> 'read' FROM "wakeline"."run_steps" s JOIN "wakeline"."runs" r USING ("run_id")
  WHERE s."source_file_id" = f."id" AND s."state" = 'built' ORDER BY s."id" DESC LIMIT 1
);
