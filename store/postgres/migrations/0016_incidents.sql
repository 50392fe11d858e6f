ALTER TABLE "wakeline"."alerts" ADD COLUMN "change" text;--> statement-breakpoint
ALTER TABLE "wakeline"."anomalies" ADD COLUMN "signals" jsonb DEFAULT '[]'::jsonb NOT NULL;--> statement-breakpoint
ALTER TABLE "wakeline"."anomalies" ADD COLUMN "former_ids" text[] DEFAULT '{}' NOT NULL;--> statement-breakpoint
ALTER TABLE "wakeline"."exemptions" ADD COLUMN "title" text DEFAULT '' NOT NULL;--> statement-breakpoint
ALTER TABLE "wakeline"."verdicts" ADD COLUMN "priority" text DEFAULT 'medium' NOT NULL;--> statement-breakpoint
CREATE INDEX "alerts_anomaly_index" ON "wakeline"."alerts" USING btree (("anomaly" ->> 'id'));--> statement-breakpoint
-- A stored anomaly becomes an incident of one signal. A cable was named only in the reason.
UPDATE "wakeline"."anomalies" SET "subject" = substring("reason" FROM '^Crossed "(.*)" at ')
WHERE "kind" = 'slow_passage' AND "reason" ~ '^Crossed ".*" at ';--> statement-breakpoint
UPDATE "wakeline"."verdicts" SET "about" = concat('slow_passage/', a."mmsi", '//', a."subject", '/') FROM "wakeline"."anomalies" a
WHERE a."kind" = 'slow_passage' AND a."subject" <> '' AND "verdicts"."about" = concat('slow_passage/', a."mmsi", '///')
  AND a."start_time" <= "verdicts"."end_time" AND a."end_time" >= "verdicts"."start_time";--> statement-breakpoint
UPDATE "wakeline"."anomalies" SET "signals" = jsonb_build_array(jsonb_build_object(
  'kind', CASE WHEN "title" = 'Inconsistent reports' THEN 'inconsistent_reports' ELSE "kind" END, 'title', "title", 'mmsi', "mmsi", 'otherMmsi', "other_mmsi", 'subject', "subject",
  'startTime', to_char("start_time" AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"'),
  'endTime', to_char("end_time" AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"'),
  'lat', "lat", 'lon', "lon", 'score', "score", 'priority', "priority", 'reason', "reason"));--> statement-breakpoint
UPDATE "wakeline"."anomalies" SET "former_ids" = array_remove("alerts"."ids", "anomalies"."id")
FROM "wakeline"."alerts" WHERE "alerts"."anomaly" ->> 'id' = "anomalies"."id";--> statement-breakpoint
ALTER TABLE "wakeline"."alerts" DROP COLUMN "ids";--> statement-breakpoint
-- The new ranking alone must not reopen a case. So only a dismissal lapses, and only if its incident becomes high.
UPDATE "wakeline"."verdicts" SET "priority" = 'high' WHERE "verdict" = 'confirmed' OR EXISTS (
  SELECT FROM "wakeline"."anomalies" a
  WHERE a."priority" = 'high' AND "verdicts"."about" LIKE concat(a."kind", '/', a."mmsi", '/', a."other_mmsi", '/%')
    AND a."start_time" <= "verdicts"."end_time" AND a."end_time" >= "verdicts"."start_time");--> statement-breakpoint
-- The consistency model's signals now have a kind of their own.
UPDATE "wakeline"."verdicts" SET "about" = regexp_replace("about", '^autoencoder/', 'inconsistent_reports/') WHERE EXISTS (
  SELECT FROM "wakeline"."anomalies" a
  WHERE a."title" = 'Inconsistent reports' AND "verdicts"."about" = concat('autoencoder/', a."mmsi", '///')
    AND a."start_time" <= "verdicts"."end_time" AND a."end_time" >= "verdicts"."start_time");--> statement-breakpoint
UPDATE "wakeline"."exemptions" SET "title" = coalesce(substring("description" FROM '^“(.*)” is normal '), '');--> statement-breakpoint
DELETE FROM "wakeline"."settings" WHERE "name" IN ('collision.routinePairs', 'turn.habit');
