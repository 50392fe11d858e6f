CREATE TABLE "wakeline"."pending_upgrades" (
	"kind" text NOT NULL,
	"name" text NOT NULL,
	"damaged_stamp" text,
	CONSTRAINT "pending_upgrades_kind_name_pk" PRIMARY KEY("kind","name")
);
--> statement-breakpoint
ALTER TABLE "wakeline"."models" ADD COLUMN "status" text DEFAULT 'trained' NOT NULL;--> statement-breakpoint
UPDATE "wakeline"."models" SET "status" = 'untrained'
WHERE "kind" = 'autoencoder' AND "metrics" @> '{"trainingWindows": 0}';--> statement-breakpoint
-- Autoencoders of format 1 are no longer scored with.
UPDATE "wakeline"."models" SET "status" = 'retired', "active" = false, "activated_at" = NULL, "candidate_of" = NULL
WHERE "kind" = 'autoencoder' AND "format" = 1;--> statement-breakpoint
-- One that was promoted again had taken the place of every sea's model. Those return.
UPDATE "wakeline"."models" SET "active" = true WHERE "version" IN (
  SELECT DISTINCT ON ("sea") "version" FROM "wakeline"."models" former
  WHERE "kind" = 'autoencoder' AND "activated_at" IS NOT NULL AND NOT EXISTS (
    SELECT FROM "wakeline"."models" WHERE "kind" = 'autoencoder' AND "active" AND "sea" = former."sea")
  ORDER BY "sea", "activated_at" DESC
);--> statement-breakpoint
-- A day's histogram is named for the model that scored it. Release 0.1.0 left that to the month.
UPDATE "wakeline"."partitions" scored
SET "counts" = ("counts" - 'histogram') || jsonb_build_object('histogram/' || (
  SELECT "version" FROM "wakeline"."models" WHERE "status" = 'retired'
  ORDER BY "version" IN (SELECT "version" FROM "wakeline"."month_models" WHERE "month" = scored."month") DESC, "created_at" DESC
  LIMIT 1
), "counts" -> 'histogram')
WHERE "stage" = 'scores' AND "counts" ? 'histogram' AND EXISTS (SELECT FROM "wakeline"."models" WHERE "status" = 'retired');--> statement-breakpoint
DELETE FROM "wakeline"."month_models" WHERE "version" IN (SELECT "version" FROM "wakeline"."models" WHERE "status" = 'retired');--> statement-breakpoint
-- A day keeps the times of its last 22 reports. Earlier, it kept only the very last.
UPDATE "wakeline"."partitions" pieces
SET "counts" = pieces."counts" || jsonb_build_object(
  'lastTimes', array_fill(pieces."counts" -> 'newest', ARRAY[least((curated."counts" ->> 'rows')::bigint, 22)::integer]))
FROM "wakeline"."partitions" curated
WHERE pieces."stage" = 'pieces' AND pieces."counts" ? 'newest' AND NOT pieces."counts" ? 'lastTimes'
  AND curated."stage" = 'curated' AND curated."key" = pieces."key";--> statement-breakpoint
-- Release 0.1.0 saved the detector's state as one part, without its length. V8 starts a part with this byte.
UPDATE "wakeline"."detector_state" SET "state" = int4send(length("state")) || "state"
WHERE substring("state" FROM 1 FOR 1) = '\xff'::bytea;--> statement-breakpoint
-- Files without a checksum, and those that DuckDB may have written where stages now expect compact ones: all of
-- release 0.1.0, and later the raw rows of a selection or of a trimmed file, and the vessels of a feed's day.
INSERT INTO "wakeline"."pending_upgrades" ("kind", "name")
SELECT 'file', "file"
FROM "wakeline"."partitions" listing, jsonb_each("files") AS tables("table", "names"), jsonb_array_elements_text("names") AS "file"
WHERE NOT EXISTS (SELECT FROM "wakeline"."lake_files" WHERE "name" = "file")
   OR ("table" IN ('raw', 'curated', 'vessel_days') AND "file" NOT LIKE '%.narrow.parquet')
   OR ("table" = 'vessel_days' AND "files" -> 'slice_vessels' <> '[]')
   OR ("table" = 'raw' AND split_part(listing."key", '/', 2) IN (
         SELECT "id" FROM "wakeline"."source_files" WHERE "options" ? 'selection' OR "signature" = ''))
UNION
SELECT 'file', "lake_name" FROM "wakeline"."archives"
WHERE NOT EXISTS (SELECT FROM "wakeline"."lake_files" WHERE "name" = "lake_name");--> statement-breakpoint
-- Release 0.1.0 read a moved file a second time.
INSERT INTO "wakeline"."pending_upgrades" ("kind", "name")
SELECT 'reading', "id" FROM "wakeline"."source_files" WHERE "content" IS NULL AND "fingerprint" IN (
  SELECT "fingerprint" FROM "wakeline"."source_files" GROUP BY "fingerprint" HAVING count(DISTINCT "location") > 1);
