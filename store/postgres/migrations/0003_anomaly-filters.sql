DROP INDEX "wakeline"."anomalies_start_time_index";--> statement-breakpoint
CREATE INDEX "anomalies_period_index" ON "wakeline"."anomalies" USING gist (tstzrange("start_time", greatest("start_time", "end_time"), '[]'));--> statement-breakpoint
CREATE INDEX "anomalies_lat_lon_index" ON "wakeline"."anomalies" USING btree ("lat","lon");