package sampledb

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

func release(tables ...string) fstest.MapFS {
	files := fstest.MapFS{}
	for i, table := range tables {
		files[fmt.Sprintf("migrations/%d_%s.sql", i+1, table)] = &fstest.MapFile{Data: []byte("-- +goose Up\nCREATE TABLE " + table + " (id INTEGER);")}
	}
	return files
}

func TestMigrations(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new folder", "what? 100% #1.db")
	for _, step := range []struct {
		name   string
		tables []string
	}{{"first", []string{"a"}}, {"first", []string{"a", "b"}}, {"second", []string{"c"}}} {
		db, err := Open(t.Context(), step.name, path, release(step.tables...))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := db.Exec("SELECT * FROM " + strings.Join(step.tables, ", ")); err != nil {
			t.Errorf("%+v: %v", step, err)
		}
		db.Close()
	}
	if _, err := os.Stat(path); err != nil {
		t.Errorf("the database is not where it was asked for: %v", err)
	}
	if _, err := Open(t.Context(), "first", path, release("a")); err == nil || !strings.Contains(err.Error(), "newer release") {
		t.Errorf("an older release got %v", err)
	}
}

func TestURLIsRefusedWithoutItsPassword(t *testing.T) {
	_, err := Open(t.Context(), "first", "postgres://u:hunter2@127.0.0.1/db", release("a"))
	if err == nil || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got %v", err)
	}
}
