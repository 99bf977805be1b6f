package engine

// The connection string is in .env alone, so that tests which are run without scratch.mjs have no database to reach.
var mongoose = Framework{
	ID: "mongoose", Title: "Mongoose",
	Setup: []Snippet{
		{ID: "mongoose", Title: "Mongoose", Note: "In .env, for node --env-file=.env", Code: `DATABASE_URL="{url}"`},
		{
			ID: "mongoose-module", Title: "Mongoose module", Note: "db.mjs, after npm install mongoose",
			Code: `import mongoose from "mongoose";

export default await mongoose.connect(process.env.DATABASE_URL);`,
		},
	},
	Tests: testSteps("mongoose", "Mongoose", "node --import ./scratch.mjs --test --test-concurrency=1", mongooseScratch),
}

// mongooseScratch deletes documents rather than dropping the database, which would take the models' unique indexes too.
var mongooseScratch = Snippet{
	ID: "mongoose-tests", Title: "Mongoose test settings", Note: "scratch.mjs, beside db.mjs",
	Code: `import { after, beforeEach } from "node:test";

const url = process.env.SCRATCH_DATABASE_URL;
if (!url || /\b{database}\b/.test(url)) {
  throw new Error("SCRATCH_DATABASE_URL must name a scratch database.");
}
process.env.DATABASE_URL = url;
const { default: mongoose } = await import("./db.mjs");
if (!url.includes("/" + mongoose.connection.name + "?")) {
  throw new Error("db.mjs must connect to DATABASE_URL.");
}

beforeEach(async () => {
  for (const collection of await mongoose.connection.db.collections()) {
    await collection.deleteMany({});
  }
});
after(() => mongoose.disconnect());`,
}
