package sampledb_test

import (
	"context"
	"fmt"
	"log"
	"testing/fstest"

	"example.com/deputy/samples/sampledb"
)

func ExampleQuery() {
	ctx := context.Background()
	db, err := sampledb.Open(ctx, "notes", "", fstest.MapFS{"migrations/0001_notes.sql": {Data: []byte(`-- +goose Up
CREATE TABLE notes (team TEXT, text TEXT);
INSERT INTO notes VALUES ('msi', 'Order toner'), ('eng', 'Renew the certificate');`)}})
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	notes, err := sampledb.Query(ctx, db, func(text *string) []any { return []any{text} },
		`SELECT text FROM notes WHERE team IN (SELECT value FROM json_each(?))`, sampledb.List([]string{"msi"}))
	fmt.Println(notes, err)
	// Output: [Order toner] <nil>
}
