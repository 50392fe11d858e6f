CREATE TABLE "wakeline"."api_keys" (
	"name" text PRIMARY KEY NOT NULL,
	"role" text NOT NULL,
	"hash" text NOT NULL,
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
ALTER TABLE "wakeline"."installation" ADD COLUMN "lake_id" text;--> statement-breakpoint
ALTER TABLE "wakeline"."models" ADD COLUMN "format" integer DEFAULT 1 NOT NULL;