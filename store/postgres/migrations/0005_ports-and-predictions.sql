CREATE TABLE "wakeline"."inbound" (
	"id" text PRIMARY KEY NOT NULL,
	"port_id" text NOT NULL,
	"as_of" timestamp (3) with time zone NOT NULL,
	"arrival_time" timestamp (3) with time zone NOT NULL,
	"answer" jsonb NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."ports" (
	"id" text PRIMARY KEY NOT NULL,
	"port" jsonb NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."predictions" (
	"id" text PRIMARY KEY NOT NULL,
	"mmsi" text NOT NULL,
	"is_replay" boolean NOT NULL,
	"report_time" timestamp (3) with time zone NOT NULL,
	"port_id" text NOT NULL,
	"probability" double precision NOT NULL,
	"hours" double precision NOT NULL,
	"low_hours" double precision NOT NULL,
	"high_hours" double precision NOT NULL,
	"crew_eta" timestamp (3) with time zone,
	"method" text NOT NULL,
	"model_version" text NOT NULL,
	"actual_port_id" text,
	"actual_time" timestamp (3) with time zone
);
--> statement-breakpoint
CREATE INDEX "inbound_port_id_as_of_arrival_time_index" ON "wakeline"."inbound" USING btree ("port_id","as_of","arrival_time");--> statement-breakpoint
CREATE INDEX "predictions_port_id_report_time_index" ON "wakeline"."predictions" USING btree ("port_id","report_time");--> statement-breakpoint
CREATE INDEX "predictions_report_time_index" ON "wakeline"."predictions" USING btree ("report_time");