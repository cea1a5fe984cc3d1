package app

import (
	"cmp"
	"context"
	"runtime"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/sweepfile"
)

// MaxJobs limits the plugins that a sweep runs at once.
const MaxJobs = 1024

// Sweep asks for a model to be solved, or sized, at every combination of some values.
type Sweep struct {
	// Query has ranges and sets among its parameters. Its axes name the parameters in
	// their order, of which the last runs fastest.
	Query sweepfile.Query
	Shard sweepfile.Shard
	// Out, if set, is the file that keeps each finished point. The sweep goes on from what it holds.
	Out string
	// Resume, if set, is such a file that gives the query and the shard too.
	Resume string

	// Jobs is the points to compute at once. By default there is one for each core.
	Jobs int
	// PointTimeout, if set, is the time after which a point is given up.
	PointTimeout time.Duration
	Slurm        Slurm
	Plot         Plot
}

// Slurm asks for a sweep to run as a job array, if it has tasks.
type Slurm struct {
	Tasks int
	// Options are passed to sbatch.
	Options []string
	// Watch asks for progress, which takes reading the shared disk again and again.
	Watch bool
}

// Run computes the points, and writes them to out in their order.
func (s Sweep) Run(ctx context.Context, out SweepWriter) error {
	if err := cmp.Or(s.check(), s.Plot.check()); err != nil {
		return err
	}
	plan, err := s.plan()
	if err != nil {
		return err
	}
	if s.Slurm.Tasks > 0 && plan.Shard != sweepfile.Whole {
		return Invalid("--slurm makes its own shards, so it cannot run shard %s", plan.Shard)
	}
	found, err := findModel(plan.Model)
	if err != nil {
		return err
	}
	crew := newCrew(found.Path, min(cmp.Or(s.Jobs, runtime.GOMAXPROCS(0)), plan.Size()), s.PointTimeout)
	defer crew.close()
	d, err := crew.describe(ctx, plan.Params)
	if err != nil {
		return err
	}
	if err := plan.Check(ctx, d); err != nil {
		return err
	}
	rows, err := newStream(out, plan, s.Plot)
	if err != nil {
		return err
	}
	if s.Slurm.Tasks > 0 {
		crew.close()
		return s.onSlurm(ctx, plan, found.Path, rows)
	}
	return s.here(ctx, plan, crew, rows)
}

// file returns the file that keeps the points, or "".
func (s Sweep) file() string { return cmp.Or(s.Resume, s.Out) }

func (s Sweep) check() error {
	search := Search{s.Query.Find, s.Query.Target, s.Query.Step}
	switch {
	case s.Jobs < 0 || s.Jobs > MaxJobs:
		return Invalid("--jobs must be from 1 to %d, not %d", MaxJobs, s.Jobs)
	case s.PointTimeout < 0:
		return Invalid("--point-timeout cannot be negative")
	case s.Plot.Path != "" && s.Plot.Path == s.file():
		return Invalid("--plot would overwrite the points in %s", s.Plot.Path)
	case search != Search{}:
		return search.Check()
	}
	return nil
}

func (s Sweep) plan() (sweepfile.Plan, error) {
	if s.Resume == "" {
		return sweepfile.NewPlan(s.Query, s.Shard)
	}
	r, err := sweepfile.NewReader(s.Resume)
	if err != nil {
		return sweepfile.Plan{}, err
	}
	return r.Plan, r.Close()
}

// here computes the points on this machine.
func (s Sweep) here(ctx context.Context, plan sweepfile.Plan, crew crew, rows *stream) error {
	if s.file() == "" {
		return rows.finish(crew.run(ctx, plan, nil, rows))
	}
	kept, err := sweepfile.Open(ctx, s.file(), plan)
	if err != nil {
		return err
	}
	rows.note(kept.Notes...)
	err = rows.finish(crew.run(ctx, plan, kept, rows))
	return cmp.Or(err, kept.Close())
}
