// Command bench measures Deputy beside what one would otherwise build on.
// docs/performance.md has the method and the figures.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"

	"example.com/deputy/internal/app/cli"
)

// parts run in this order. Each returns its figures, or the first wrong answer.
var parts = []struct {
	name string
	run  func(context.Context, *rig) (*table, error)
}{
	{"turns", measureTurns},
	{"paced", measurePaced},
	{"long", measureLong},
	{"streams", measureStreams},
	{"crowd", measureCrowd},
	{"gateway", measureGateway},
	{"work", measureWork},
	{"growth", measureGrowth},
	{"audit", measureAudit},
	{"bounds", measureBounds},
	{"start", measureStart},
}

type command struct {
	Part    []string `enum:"turns,paced,long,streams,crowd,gateway,work,growth,audit,bounds,start" default:"turns,paced,long,streams,crowd,gateway,work,growth,audit,bounds,start" help:"The parts to run: ${enum}."`
	Options options  `embed:""`
}

type options struct {
	NoPeers  bool    `help:"Leave out the programs that need Node or nginx."`
	Baseline string  `default:"8d7ef5a" placeholder:"COMMIT" help:"An earlier commit to build and measure beside this checkout, by default the last release. Empty for none."`
	Size     float64 `default:"1" help:"Multiply every count by this."`
	Rows     string  `placeholder:"TEXT" help:"Of the part work, only the rows whose label has this, such as 3, b or 3b."`
	Profile  string  `type:"path" placeholder:"DIR" help:"Write Deputy's CPU and heap profiles here. That raises its figures a little."`
}

// count returns n at the chosen size.
func (o options) count(n int) int { return max(1, int(float64(n)*o.Size)) }

func (c *command) Run(ctx context.Context) (err error) {
	if runtime.GOOS != "linux" {
		return errors.New("the benchmark reads other processes' CPU time and memory as only Linux gives them")
	}
	if c.Options.Size <= 0 {
		return cli.Usage(errors.New("--size must be more than 0"))
	}
	r, err := newRig(ctx, c.Options)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, r.close()) }()

	fmt.Printf("%s, %d CPUs\n", runtime.Version(), runtime.NumCPU())
	for _, part := range parts {
		if !slices.Contains(c.Part, part.name) {
			continue
		}
		figures, err := part.run(ctx, r)
		if err != nil {
			return fmt.Errorf("%s: %w", part.name, err)
		}
		figures.print(os.Stdout)
	}
	return nil
}

func main() {
	cli.Main("bench", "Measures Deputy beside other ways to run the same turn, and checks every answer.", &command{})
}
