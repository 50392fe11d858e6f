CREATE TABLE "wakeline"."detector_state" (
	"id" integer PRIMARY KEY NOT NULL,
	"saved_through" bigint DEFAULT 0 NOT NULL,
	"state" "bytea"
);
--> statement-breakpoint
INSERT INTO "wakeline"."detector_state" SELECT "id", "saved_through", "state" FROM "wakeline"."watch";--> statement-breakpoint
ALTER TABLE "wakeline"."watch" DROP COLUMN "saved_through";--> statement-breakpoint
ALTER TABLE "wakeline"."watch" DROP COLUMN "state";