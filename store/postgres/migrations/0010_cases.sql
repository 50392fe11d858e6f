ALTER TABLE "wakeline"."anomalies" ADD COLUMN "assignee" text;--> statement-breakpoint
ALTER TABLE "wakeline"."verdicts" ADD COLUMN "assignee" text;--> statement-breakpoint
ALTER TABLE "wakeline"."verdicts" ADD COLUMN "given_by" text;