DROP INDEX "wakeline"."anomalies_place_index";--> statement-breakpoint
CREATE INDEX "anomalies_day_index" ON "wakeline"."anomalies" USING btree ((("start_time" AT TIME ZONE 'UTC')::date),"score","id");--> statement-breakpoint
CREATE INDEX "anomalies_place_index" ON "wakeline"."anomalies" USING btree ((floor("lat")::integer),"lon","lat","score","id");