DROP INDEX "wakeline"."anomalies_lat_lon_index";--> statement-breakpoint
ALTER TABLE "wakeline"."partitions" ADD COLUMN "slices" jsonb;--> statement-breakpoint
ALTER TABLE "wakeline"."run_steps" ADD COLUMN "shares" jsonb;--> statement-breakpoint
CREATE INDEX "anomalies_place_index" ON "wakeline"."anomalies" USING btree ((floor("lat")::integer),"lon","lat");