CREATE TABLE "wakeline"."alerts" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "wakeline"."alerts_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"kind" text NOT NULL,
	"about" text NOT NULL,
	"start_time" timestamp (3) with time zone NOT NULL,
	"end_time" timestamp (3) with time zone NOT NULL,
	"message" text NOT NULL,
	"anomaly" jsonb,
	"ids" text[] DEFAULT '{}' NOT NULL,
	"announced_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."deliveries" (
	"id" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"alert_id" bigint NOT NULL,
	"webhook" text NOT NULL,
	"state" text DEFAULT 'new' NOT NULL,
	"attempts" integer DEFAULT 0 NOT NULL,
	"outcome" text,
	"tried_at" timestamp (3) with time zone
);
--> statement-breakpoint
CREATE TABLE "wakeline"."feed_batches" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "wakeline"."feed_batches_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"feed" text NOT NULL,
	"state" text DEFAULT 'new' NOT NULL,
	"payload" "bytea" NOT NULL,
	"reports" integer NOT NULL,
	"rejected" integer NOT NULL,
	"days" text[] NOT NULL,
	"oldest" double precision,
	"newest" double precision,
	"received_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."feed_files" (
	"feed" text NOT NULL,
	"name" text NOT NULL,
	"signature" text NOT NULL,
	CONSTRAINT "feed_files_feed_name_pk" PRIMARY KEY("feed","name")
);
--> statement-breakpoint
CREATE TABLE "wakeline"."feeds" (
	"name" text PRIMARY KEY NOT NULL,
	"followed" boolean DEFAULT true NOT NULL,
	"reports" bigint DEFAULT 0 NOT NULL,
	"rejected" bigint DEFAULT 0 NOT NULL,
	"late" bigint DEFAULT 0 NOT NULL,
	"lost" bigint DEFAULT 0 NOT NULL,
	"newest" double precision,
	"heard_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."watch" (
	"id" integer PRIMARY KEY NOT NULL,
	"judged_through" bigint DEFAULT 0 NOT NULL,
	"saved_through" bigint DEFAULT 0 NOT NULL,
	"state" "bytea"
);
--> statement-breakpoint
CREATE TABLE "wakeline"."webhooks" (
	"name" text PRIMARY KEY NOT NULL,
	"url" text NOT NULL,
	"secret" text NOT NULL,
	"format" text NOT NULL,
	"filter" jsonb NOT NULL
);
--> statement-breakpoint
ALTER TABLE "wakeline"."anomalies" ADD COLUMN "feed_batch" bigint;--> statement-breakpoint
ALTER TABLE "wakeline"."deliveries" ADD CONSTRAINT "deliveries_alert_id_alerts_id_fk" FOREIGN KEY ("alert_id") REFERENCES "wakeline"."alerts"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "alerts_about_index" ON "wakeline"."alerts" USING btree ("about");--> statement-breakpoint
CREATE UNIQUE INDEX "deliveries_alert_id_webhook_index" ON "wakeline"."deliveries" USING btree ("alert_id","webhook");--> statement-breakpoint
CREATE INDEX "deliveries_state_index" ON "wakeline"."deliveries" USING btree ("state");--> statement-breakpoint
CREATE INDEX "anomalies_end_time_index" ON "wakeline"."anomalies" USING btree ("end_time");