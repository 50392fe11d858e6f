CREATE TABLE "wakeline"."exemptions" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "wakeline"."exemptions_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"kind" text NOT NULL,
	"subject" text NOT NULL,
	"priority" text NOT NULL,
	"mmsi" text,
	"lat" double precision,
	"lon" double precision,
	"radius_m" double precision,
	"description" text NOT NULL,
	"given_by" text NOT NULL,
	"given_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."watch_list" (
	"mmsi" text PRIMARY KEY NOT NULL,
	"note" text,
	"added_by" text NOT NULL,
	"added_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
ALTER TABLE "wakeline"."alerts" ADD COLUMN "visit" jsonb;--> statement-breakpoint
ALTER TABLE "wakeline"."anomalies" ADD COLUMN "assignee" text;--> statement-breakpoint
ALTER TABLE "wakeline"."anomalies" ADD COLUMN "exemption_id" bigint;--> statement-breakpoint
ALTER TABLE "wakeline"."verdicts" ADD COLUMN "assignee" text;--> statement-breakpoint
ALTER TABLE "wakeline"."verdicts" ADD COLUMN "given_by" text;