// Package yamlconf reads YAML files into structs, and says where and why when
// it cannot.
//
// A struct describes its settings with field tags:
//
//	yaml:"key"       the key; ",inline" lifts an embedded struct's keys
//	help:"..."       a sentence for the reference and the JSON Schema
//	default:"..."    the value of an absent key; a list is "a,b" or "[a, b]"
//	enum:"a,b"       the only values allowed
//	required:"true"  the key must have a value
//
// Any type may have a method Validate() error, which runs once the value is
// read without fault. An error that begins with one of the value's keys, as in
// "auth.key: must be set", is reported at that key's line. Several may be
// returned through [errors.Join].
//
// No error repeats a value from a file, since any value may be a secret.
package yamlconf

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
)

// maxFileBytes has room for some 20,000 servers.
const maxFileBytes = 8 << 20

// Source is one YAML document.
type Source struct {
	// Name is what errors call it.
	Name string
	Data []byte
	// dir is the folder of a source that is a file.
	dir string
	// err says why a file could not be read. Loading it reports that.
	err error
}

// File is [ReadFile] for a source that is to be loaded.
func File(path string) Source {
	source, err := ReadFile(path)
	source.err = err
	return source
}

// Optional is [File] for a path that may be empty.
func Optional(path string) []Source {
	if path == "" {
		return nil
	}
	return []Source{File(path)}
}

// Embedded returns a file of files as a source.
func Embedded(files fs.FS, name string) Source {
	data, err := fs.ReadFile(files, name)
	return Source{Name: name, Data: data, err: err}
}

// ReadFile returns the file at path as a source.
func ReadFile(path string) (Source, error) {
	data, err := readAtMost(path, maxFileBytes+1)
	if len(data) > maxFileBytes {
		return Source{}, fmt.Errorf("%s is larger than %d MB, so it is not taken for a settings file", path, maxFileBytes>>20)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return Source{}, fmt.Errorf("cannot read %s: %w", path, pathErr.Err)
	}
	return Source{Name: path, Data: data, dir: filepath.Dir(path)}, err
}

// readAtMost goes by what it reads, since a pipe or a device has no size.
func readAtMost(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, limit))
}

// Layered is a struct in which one key's value decides which others make
// sense, so that merging by key alone could leave contradictions behind.
type Layered interface {
	// Displaces names the keys that are not inherited from earlier sources
	// once a later one sets key to value. Keys may be dotted paths.
	Displaces(key, value string) []string
}

// Load reads sources into the struct that target points to. Later sources are
// merged over earlier ones: maps by key, the rest replaced. A null removes a
// map's entry, empties a list, and gives any other setting its default.
//
// ${VAR} and ${VAR:-default} expand inside values, and $${ stands for ${.
// Variables come from the environment, then from .env in the working folder,
// then from .env beside a source that is a file.
func Load(target any, sources ...Source) error { return loadSome(target, nil, sources) }

// LoadKeys is [Load] for some of the top-level keys. It passes over the others
// and validates nothing, so their variables need not be set.
func LoadKeys(target any, keys []string, sources ...Source) error {
	return loadSome(target, keys, sources)
}

func loadSome(target any, only []string, sources []Source) error {
	env, err := readEnvironment(sources)
	if err != nil {
		return err
	}
	root := &node{kind: mapNode}
	for layer, source := range sources {
		tree, err := parse(source, layer)
		if err != nil {
			return err
		}
		if only != nil {
			tree.children = slices.DeleteFunc(tree.children, func(child *node) bool { return !slices.Contains(only, child.key) })
		} else if adapter, ok := target.(Adapter); ok {
			if err := adapter.Adapt(Tree{node: tree, source: source, env: env}); err != nil {
				return err
			}
		}
		root = merge(root, tree)
	}
	d := decoder{env: env, validate: only == nil}
	d.decode(root, reflect.ValueOf(target).Elem(), "")
	return d.err()
}

// Defaults returns a T with its defaults, not validated. It panics on a
// default tag that cannot be read.
func Defaults[T any]() T {
	var value T
	var d decoder
	d.decode(&node{}, reflect.ValueOf(&value).Elem(), "")
	if err := d.err(); err != nil {
		panic(err)
	}
	return value
}
