package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
)

// profileCPU keeps p busy while it takes a CPU profile, if one is wanted.
func (r *rig) profileCPU(ctx context.Context, p *process, name string, send request) error {
	if p.pprofURL == "" {
		return nil
	}
	saved := make(chan error, 1)
	go func() { saved <- r.saveProfile(ctx, p, "profile?seconds=10", name+"-cpu") }()
	for len(saved) == 0 {
		if err := repeatAtOnce(ctx, 16*min(p.atOnce, atOnce), p.atOnce, send); err != nil {
			return p.blame(err)
		}
	}
	return errors.Join(<-saved, r.saveProfile(ctx, p, "allocs", name+"-allocs"))
}

// saveProfile writes one of net/http/pprof's profiles, if p serves them.
func (r *rig) saveProfile(ctx context.Context, p *process, kind, name string) error {
	if p.pprofURL == "" {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	profile, err := fetch(ctx, r.client, p.pprofURL+kind, "", nil)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(r.Profile, 0o700); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(r.Profile, name+".prof"), profile, 0o600)
}
