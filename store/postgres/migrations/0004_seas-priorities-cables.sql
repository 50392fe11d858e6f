ALTER TABLE "wakeline"."anomalies" ADD COLUMN "title" text, ADD COLUMN "priority" text, ADD COLUMN "place" text;--> statement-breakpoint
-- Stand-ins until each month is scored again, which the next run does.
UPDATE "wakeline"."anomalies" SET
	"title" = upper(left("kind", 1)) || replace(substr("kind", 2), '_', ' '),
	"priority" = CASE WHEN "score" >= 5 AND "kind" <> 'autoencoder' THEN 'high' WHEN "score" >= 3.5 THEN 'medium' ELSE 'low' END;--> statement-breakpoint
ALTER TABLE "wakeline"."anomalies" ALTER COLUMN "title" SET NOT NULL, ALTER COLUMN "priority" SET NOT NULL;--> statement-breakpoint
ALTER TABLE "wakeline"."models" ADD COLUMN "sea" text DEFAULT '' NOT NULL, ADD COLUMN "candidate_of" text[];--> statement-breakpoint
DROP INDEX "wakeline"."one_active_model";--> statement-breakpoint
CREATE UNIQUE INDEX "one_active_model" ON "wakeline"."models" USING btree ("kind","route","sea") WHERE active;--> statement-breakpoint
ALTER TABLE "wakeline"."month_models" ADD COLUMN "sea" text DEFAULT '' NOT NULL, DROP CONSTRAINT "month_models_pkey";--> statement-breakpoint
ALTER TABLE "wakeline"."month_models" ADD CONSTRAINT "month_models_month_sea_pk" PRIMARY KEY("month","sea");--> statement-breakpoint
ALTER TABLE "wakeline"."zones" ADD COLUMN "lines" jsonb DEFAULT '[]'::jsonb NOT NULL;
