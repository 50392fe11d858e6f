CREATE SCHEMA "wakeline";
--> statement-breakpoint
CREATE TABLE "wakeline"."anomalies" (
	"id" text PRIMARY KEY NOT NULL,
	"partition" text NOT NULL,
	"kind" text NOT NULL,
	"mmsi" text,
	"other_mmsi" text,
	"subject" text NOT NULL,
	"start_time" timestamp (3) with time zone NOT NULL,
	"end_time" timestamp (3) with time zone NOT NULL,
	"lat" double precision NOT NULL,
	"lon" double precision NOT NULL,
	"score" double precision NOT NULL,
	"reason" text NOT NULL,
	"model_version" text,
	"verdict" text,
	"note" text
);
--> statement-breakpoint
CREATE TABLE "wakeline"."archives" (
	"location" text PRIMARY KEY NOT NULL,
	"name" text NOT NULL,
	"lake_name" text NOT NULL,
	"bytes" bigint NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."drift" (
	"month" text PRIMARY KEY NOT NULL,
	"model_version" text,
	"vessel_hours" double precision NOT NULL,
	"flags_per_1000_hours" double precision,
	"features" jsonb NOT NULL,
	"routes" jsonb NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."installation" (
	"id" text PRIMARY KEY NOT NULL,
	"format_version" integer NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."models" (
	"version" text PRIMARY KEY NOT NULL,
	"kind" text NOT NULL,
	"route" text NOT NULL,
	"active" boolean NOT NULL,
	"trained_from" text NOT NULL,
	"trained_to" text NOT NULL,
	"data_fingerprint" text NOT NULL,
	"seed" integer,
	"backend" text NOT NULL,
	"artefact" jsonb NOT NULL,
	"baseline" jsonb,
	"metrics" jsonb NOT NULL,
	"activated_at" timestamp with time zone,
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."month_models" (
	"month" text PRIMARY KEY NOT NULL,
	"version" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."partitions" (
	"stage" text NOT NULL,
	"key" text NOT NULL,
	"month" text NOT NULL,
	"fingerprint" text NOT NULL,
	"files" jsonb NOT NULL,
	"counts" jsonb NOT NULL,
	CONSTRAINT "partitions_stage_key_pk" PRIMARY KEY("stage","key")
);
--> statement-breakpoint
CREATE TABLE "wakeline"."retired_files" (
	"name" text PRIMARY KEY NOT NULL,
	"retired_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."routes" (
	"name" text PRIMARY KEY NOT NULL,
	"from_area" jsonb NOT NULL,
	"to_area" jsonb NOT NULL,
	"discovered" boolean NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."run_steps" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "wakeline"."run_steps_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"run_id" text NOT NULL,
	"stage" text NOT NULL,
	"key" text NOT NULL,
	"month" text NOT NULL,
	"state" text NOT NULL,
	"rows" bigint DEFAULT 0 NOT NULL,
	"input" jsonb,
	"note" text,
	"source_file_id" text,
	"started_at" timestamp (3) with time zone,
	"finished_at" timestamp (3) with time zone
);
--> statement-breakpoint
CREATE TABLE "wakeline"."runs" (
	"run_id" text PRIMARY KEY NOT NULL,
	"workflow_id" text NOT NULL,
	"request" jsonb NOT NULL,
	"summary" jsonb,
	"started_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"finished_at" timestamp (3) with time zone
);
--> statement-breakpoint
CREATE TABLE "wakeline"."settings" (
	"name" text PRIMARY KEY NOT NULL,
	"value" double precision NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."source_files" (
	"id" text PRIMARY KEY NOT NULL,
	"location" text NOT NULL,
	"name" text NOT NULL,
	"signature" text NOT NULL,
	"fingerprint" text NOT NULL,
	"lines" bigint NOT NULL,
	"rows" bigint NOT NULL,
	"rejected" bigint NOT NULL,
	"left_out" bigint NOT NULL,
	"other_lines" bigint NOT NULL,
	"days" text[] NOT NULL,
	"notes" text[] NOT NULL,
	"ingested_at" timestamp (3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."sources" (
	"name" text PRIMARY KEY NOT NULL,
	"location" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."verdicts" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "wakeline"."verdicts_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"about" text NOT NULL,
	"start_time" timestamp (3) with time zone NOT NULL,
	"end_time" timestamp (3) with time zone NOT NULL,
	"verdict" text,
	"note" text,
	"given_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "wakeline"."zones" (
	"name" text PRIMARY KEY NOT NULL,
	"area" jsonb NOT NULL
);
--> statement-breakpoint
ALTER TABLE "wakeline"."month_models" ADD CONSTRAINT "month_models_version_models_version_fk" FOREIGN KEY ("version") REFERENCES "wakeline"."models"("version") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "wakeline"."run_steps" ADD CONSTRAINT "run_steps_run_id_runs_run_id_fk" FOREIGN KEY ("run_id") REFERENCES "wakeline"."runs"("run_id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "anomalies_score_id_index" ON "wakeline"."anomalies" USING btree ("score","id");--> statement-breakpoint
CREATE INDEX "anomalies_kind_score_id_index" ON "wakeline"."anomalies" USING btree ("kind","score","id");--> statement-breakpoint
CREATE INDEX "anomalies_mmsi_index" ON "wakeline"."anomalies" USING btree ("mmsi");--> statement-breakpoint
CREATE INDEX "anomalies_other_mmsi_index" ON "wakeline"."anomalies" USING btree ("other_mmsi");--> statement-breakpoint
CREATE INDEX "anomalies_start_time_index" ON "wakeline"."anomalies" USING btree ("start_time");--> statement-breakpoint
CREATE INDEX "anomalies_partition_index" ON "wakeline"."anomalies" USING btree ("partition");--> statement-breakpoint
CREATE UNIQUE INDEX "one_active_model" ON "wakeline"."models" USING btree ("kind","route") WHERE active;--> statement-breakpoint
CREATE INDEX "partitions_stage_month_index" ON "wakeline"."partitions" USING btree ("stage","month");--> statement-breakpoint
CREATE UNIQUE INDEX "run_steps_run_id_stage_key_index" ON "wakeline"."run_steps" USING btree ("run_id","stage","key");--> statement-breakpoint
CREATE INDEX "runs_workflow_id_started_at_index" ON "wakeline"."runs" USING btree ("workflow_id","started_at");--> statement-breakpoint
CREATE INDEX "source_files_location_index" ON "wakeline"."source_files" USING btree ("location");--> statement-breakpoint
CREATE INDEX "verdicts_about_index" ON "wakeline"."verdicts" USING btree ("about");