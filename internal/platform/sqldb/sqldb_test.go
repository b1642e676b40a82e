package sqldb_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"example.com/deputy/internal/platform/sqldb"
	"example.com/deputy/internal/testing/testenv"
)

func migrations(statements ...string) fstest.MapFS {
	files := fstest.MapFS{}
	for i, statement := range statements {
		files[fmt.Sprintf("migrations/%04d_step.sql", i+1)] = &fstest.MapFile{Data: []byte("-- +goose Up\n" + statement + "\n")}
	}
	return files
}

const notesTable = "CREATE TABLE notes (id BIGINT PRIMARY KEY, body TEXT NOT NULL DEFAULT '');"

func open(t *testing.T, location string) *sqldb.DB {
	t.Helper()
	db, err := sqldb.Open(t.Context(), location)
	must(t, err)
	t.Cleanup(func() { db.Close() })
	return db
}

func openNotes(t *testing.T, location string) *sqldb.DB {
	t.Helper()
	db := open(t, location)
	must(t, db.Migrate(t.Context(), "notes", migrations(notesTable)))
	return db
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func exec(t *testing.T, db *sqldb.DB, query string, args ...any) {
	t.Helper()
	_, err := db.Exec(t.Context(), query, args...)
	must(t, err)
}

func one[T any](t *testing.T, db *sqldb.DB, query string, args ...any) (value T) {
	t.Helper()
	must(t, db.QueryRow(t.Context(), query, args...).Scan(&value))
	return value
}

func TestAFailedWriteHarmsNoOther(t *testing.T) {
	testenv.EachDatabase(t, func(t *testing.T, location string) {
		db := openNotes(t, location)
		changedMind := errors.New("changed my mind")
		var wg sync.WaitGroup
		for id := range 300 {
			wg.Go(func() {
				err := db.Write(t.Context(), func(tx *sqldb.Tx) error {
					_, err := tx.Exec("INSERT INTO notes (id) VALUES (?)", id)
					switch id % 3 {
					case 1:
						return changedMind
					case 2: // Ignoring a failed statement does not save the write.
						_, _ = tx.Exec("INSERT INTO notes (id) VALUES (?)", id)
					}
					return err
				})
				if want := [...]bool{err == nil, errors.Is(err, changedMind), sqldb.IsUnique(err)}; !want[id%3] {
					t.Errorf("write %d: %v", id, err)
				}
			})
		}
		wg.Wait()
		if all, good := one[int](t, db, "SELECT COUNT(*) FROM notes"), one[int](t, db, "SELECT COUNT(*) FROM notes WHERE id % 3 = 0"); all != 100 || good != 100 {
			t.Errorf("%d rows, %d of them from good writes; want 100 of 100", all, good)
		}
	})
}

func TestAnInsertThatFailsHalfwayLeavesNoRow(t *testing.T) {
	testenv.EachDatabase(t, func(t *testing.T, location string) {
		db := openNotes(t, location)
		var wg sync.WaitGroup
		for i := range 20 { // Some share a commit with the others.
			wg.Go(func() {
				err := db.Write(t.Context(), func(tx *sqldb.Tx) error {
					_ = tx.InsertInto("notes (id) VALUES (?), (?), (?)", 3*i, 3*i+1, 3*i+2*(i%2))
					return nil
				})
				if (i%2 == 0) != sqldb.IsUnique(err) {
					t.Errorf("write %d: %v", i, err)
				}
			})
		}
		wg.Wait()
		if rows := one[int](t, db, "SELECT COUNT(*) FROM notes"); rows != 30 {
			t.Errorf("%d rows, want the 30 of the good writes", rows)
		}
	})
}

func TestLockSerialisesReplicas(t *testing.T) {
	testenv.EachDatabase(t, func(t *testing.T, location string) {
		replicas := []*sqldb.DB{openNotes(t, location), openNotes(t, location)}
		var wg sync.WaitGroup
		for i := range 60 {
			wg.Go(func() {
				err := replicas[i%2].Write(t.Context(), func(tx *sqldb.Tx) error {
					var count int
					tx.Lock("notes")
					if err := tx.QueryRow("SELECT COUNT(*) FROM notes").Scan(&count); err != nil {
						return err
					}
					_, err := tx.Exec("INSERT INTO notes (id) VALUES (?)", count)
					return err
				})
				if err != nil {
					t.Error(err)
				}
			})
		}
		wg.Wait()
	})
}

func TestAWriteThatHasBegunOutlivesItsContext(t *testing.T) {
	testenv.EachDatabase(t, func(t *testing.T, location string) {
		db := openNotes(t, location)
		ctx, cancel := context.WithCancel(t.Context())
		must(t, db.Write(ctx, func(tx *sqldb.Tx) error {
			cancel()
			if err := tx.QueryRow("SELECT id FROM notes").Scan(new(int)); !errors.Is(err, sql.ErrNoRows) {
				t.Errorf("an empty table gave %v", err)
			}
			_, err := tx.Exec("INSERT INTO notes (id) VALUES (1)")
			return err
		}))
		if _, err := db.Exec(ctx, "DELETE FROM notes"); !errors.Is(err, context.Canceled) {
			t.Errorf("a write began after its context ended: %v", err)
		}
		if one[int](t, db, "SELECT COUNT(*) FROM notes") != 1 {
			t.Error("the write was lost")
		}
	})
}

func TestTextIsTheSameOnBothEngines(t *testing.T) {
	testenv.EachDatabase(t, func(t *testing.T, location string) {
		db := openNotes(t, location)
		exec(t, db, "INSERT INTO notes VALUES (?, 'why? ' || ?)", 1, "a\x00b\xffc")
		if got := one[string](t, db, "SELECT body FROM notes"); got != "why? a\uFFFDb\uFFFDc" {
			t.Errorf("stored %q", got)
		}

		exec(t, db, "UPDATE notes SET body = ?", sqldb.Fold(`Die STRASSE zum Café: ΟΔΟΣ 100% c:\temp`))
		for query, want := range map[string]int{
			"straße": 1, "CAFE\u0301": 1, "cafe": 1, "οδός": 1, "οδος": 1, "100%": 1, `:\T`: 1, "": 1,
			"1_0": 0, "die%zum": 0, `\\`: 0, "\x00": 0,
		} {
			if got := one[int](t, db, `SELECT COUNT(*) FROM notes WHERE body LIKE ? ESCAPE '\'`, sqldb.Contains(query)); got != want {
				t.Errorf("searching for %q found %d, want %d", query, got, want)
			}
		}
	})
}

func TestMigrate(t *testing.T) {
	testenv.EachDatabase(t, func(t *testing.T, location string) {
		newer := migrations(notesTable, "ALTER TABLE notes ADD COLUMN author TEXT;")
		var wg sync.WaitGroup
		for range 3 {
			db := open(t, location)
			wg.Go(func() {
				if err := db.Migrate(t.Context(), "notes", newer); err != nil {
					t.Errorf("migrating at once: %v", err)
				}
			})
		}
		wg.Wait()

		db := open(t, location)
		must(t, db.Migrate(t.Context(), "other", migrations("CREATE TABLE other (id TEXT);")))
		if err := db.Migrate(t.Context(), "notes", migrations(notesTable)); !errors.Is(err, sqldb.ErrNewer) {
			t.Errorf("an older release got %v", err)
		}
		exec(t, db, "INSERT INTO notes (id, author) VALUES (1, 'still there')")
	})
}

func TestReadOnly(t *testing.T) {
	testenv.EachDatabase(t, func(t *testing.T, location string) {
		openNotes(t, location)
		db, err := sqldb.OpenReadOnly(t.Context(), location)
		must(t, err)
		defer db.Close()
		if _, err := db.Exec(t.Context(), "INSERT INTO notes (id) VALUES (1)"); err == nil {
			t.Error("it wrote")
		}
		for table, want := range map[string]bool{"notes": true, "nothing": false} {
			if got, err := db.HasTable(t.Context(), table); got != want || err != nil {
				t.Errorf("HasTable(%s) = %v, %v", table, got, err)
			}
		}
	})
}

func TestSQLiteFiles(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new folder", "odd?#%41 name.db")
	if _, err := sqldb.OpenReadOnly(t.Context(), path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("reading a missing file: %v", err)
	}
	db := openNotes(t, path)
	exec(t, db, "INSERT INTO notes (id) VALUES (1)")
	for _, suffix := range []string{"", "-wal", "-shm"} {
		if info, err := os.Stat(path + suffix); err != nil || info.Mode().Perm() != 0o600 {
			t.Errorf("file %q: %v, %v", suffix, info, err)
		}
	}
	must(t, db.Close())
	if files, _ := os.ReadDir(filepath.Dir(path)); len(files) != 1 {
		t.Errorf("a closed database should be one file, not %v", files)
	}
	if _, err := db.Exec(t.Context(), "DELETE FROM notes"); err == nil {
		t.Error("a closed database took a write")
	}
}

func TestBadLocationsAreNamedWithoutTheirPasswords(t *testing.T) {
	text := filepath.Join(t.TempDir(), "notes.txt")
	must(t, os.WriteFile(text, []byte(strings.Repeat("not a database\n", 100)), 0o600))
	for location, want := range map[string]string{
		"":                                   "path of a SQLite file",
		"mysql://u:hunter2@127.0.0.1/db":     "postgres://",
		"postgres://u:hunter2@127.0.0.1:x/d": "not a valid",
		text:                                 "not a database",
	} {
		_, err := sqldb.Open(t.Context(), location)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("Open(%q) = %v, want %q", location, err, want)
		}
	}
}

func TestAPanicFailsOnlyItsWrite(t *testing.T) {
	db := openNotes(t, filepath.Join(t.TempDir(), "test.db"))
	if err := db.Write(t.Context(), func(*sqldb.Tx) error { panic("oops") }); err == nil || !strings.Contains(err.Error(), "oops") {
		t.Errorf("got %v", err)
	}
	exec(t, db, "INSERT INTO notes (id) VALUES (1)")
}

// max_page_count makes SQLite fail just as it does when the disk has no room.
func TestFullDisk(t *testing.T) {
	db := openNotes(t, filepath.Join(t.TempDir(), "test.db"))
	limit := func(pages int) {
		must(t, db.Write(t.Context(), func(tx *sqldb.Tx) error {
			return tx.QueryRow(fmt.Sprint("PRAGMA max_page_count = ", pages)).Scan(new(int))
		}))
	}
	limit(40)
	errs := make([]error, 100)
	var wg sync.WaitGroup
	for id := range errs {
		wg.Go(func() {
			_, errs[id] = db.Exec(t.Context(), "INSERT INTO notes VALUES (?, ?)", id, strings.Repeat("x", 8000))
		})
	}
	wg.Wait()

	for id, err := range errs {
		stored := one[int](t, db, "SELECT COUNT(*) FROM notes WHERE id = ?", id) == 1
		if stored != (err == nil) || !stored && !errors.Is(err, sqldb.ErrDiskFull) {
			t.Errorf("write %d: stored is %v, and the error %v", id, stored, err)
		}
	}
	if errors.Join(errs...) == nil {
		t.Fatal("the database never filled")
	}
	limit(1000)
	exec(t, db, "INSERT INTO notes VALUES (1000, ?)", strings.Repeat("x", 8000))
	must(t, db.CheckIndexes(t.Context(), "notes"))
}

func TestPostgresComesBack(t *testing.T) {
	server := testenv.Postgres(t)
	db := openNotes(t, server.URL)
	exec(t, db, "INSERT INTO notes (id) VALUES (1)")
	server.Stop()
	if _, err := db.Exec(t.Context(), "INSERT INTO notes (id) VALUES (2)"); err == nil {
		t.Error("a write succeeded with no server")
	}
	server.Start(t)
	for deadline := time.Now().Add(30 * time.Second); db.Ping(t.Context()) != nil && time.Now().Before(deadline); {
		time.Sleep(10 * time.Millisecond)
	}
	exec(t, db, "INSERT INTO notes (id) VALUES (3)")
	if sum := one[int](t, db, "SELECT SUM(id) FROM notes"); sum != 4 {
		t.Errorf("the ids add up to %d, want 1 + 3", sum)
	}
}
