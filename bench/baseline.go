package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"example.com/deputy/internal/testing/testenv"
)

// buildBaseline builds the chatapi of an earlier commit, once for each commit
// and release of Go. A checkout without that commit has no baseline.
func (r *rig) buildBaseline(ctx context.Context) error {
	if r.Baseline == "" {
		return nil
	}
	commit, err := execute(ctx, testenv.Root(), "git", "rev-parse", "--verify", "--quiet", "--end-of-options", r.Baseline+"^{commit}")
	if err != nil {
		fmt.Printf("Git finds no commit %q in this checkout, so nothing is compared with a baseline. Fetch the whole history, or name another with --baseline.\n", r.Baseline)
		return nil
	}
	program := filepath.Join(r.bin, "chatapi-"+commit+"-"+runtime.Version())
	if _, err := os.Stat(program); err != nil {
		if err := buildCommit(ctx, commit, filepath.Join(r.folder, "baseline"), program); err != nil {
			return fmt.Errorf("building the baseline, %s: %w", r.Baseline, err)
		}
	}
	r.baselineProgram = program
	fmt.Printf("The baseline is commit %.7s.\n", commit)
	return nil
}

// buildCommit unpacks a commit into folder, and builds its chatapi as program.
func buildCommit(ctx context.Context, commit, folder, program string) error {
	if err := os.Mkdir(folder, 0o700); err != nil {
		return err
	}
	if _, err := execute(ctx, testenv.Root(), "git", "archive", "--output", folder+".tar", commit); err != nil {
		return err
	}
	if _, err := execute(ctx, folder, "tar", "-xf", folder+".tar"); err != nil {
		return err
	}
	if _, err := execute(ctx, folder, "go", "build", "-buildvcs=false", "-o", "chatapi", "./cmd/chatapi"); err != nil {
		return err
	}
	return os.Rename(filepath.Join(folder, "chatapi"), program) // Only a whole one is ever found there.
}

// execute runs a command in dir, and returns what it printed.
func execute(ctx context.Context, dir, name string, args ...string) (string, error) {
	var complaints strings.Builder
	command := exec.CommandContext(ctx, name, args...)
	command.Dir, command.Stderr = dir, &complaints
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w\n%s", name, args[0], err, &complaints)
	}
	return strings.TrimSpace(string(output)), nil
}

func (r *rig) hasBaseline() bool { return r.baselineProgram != "" }

// deputies returns today's Deputy, and the baseline if there is one.
func (r *rig) deputies() []string {
	if r.hasBaseline() {
		return []string{deputy, baseline}
	}
	return []string{deputy}
}
