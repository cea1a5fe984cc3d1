// Package slurm runs a job array through Slurm's own commands.
package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tailor-engine/tailor/rational"
)

// An Array is a job array. Its name tells it from the user's other jobs.
type Array struct {
	Name string
	// Dir is where the tasks run and write their logs. Every node must see it.
	Dir string
	// Options go to sbatch as they are.
	Options []string
}

// Log returns the name of a task's log in Dir.
func Log(task int) string { return fmt.Sprintf("task-%d.log", task) }

// logPattern escapes Dir, since Slurm expands the whole path. A backslash turns
// expansion off, so in such a folder the tasks keep no logs.
func (a Array) logPattern() string {
	if strings.Contains(a.Dir, `\`) {
		return "/dev/null"
	}
	return strings.ReplaceAll(a.Dir, "%", "%%") + "/task-%a.log"
}

func run(ctx context.Context, dir, program string, args ...string) (stdout string, err error) {
	var out, said strings.Builder
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = dir, &out, &said, time.Second
	if err = cmd.Run(); err != nil {
		err = fmt.Errorf("%s: %w", cmp.Or(strings.Join(strings.Fields(said.String()), " "), program), err)
	}
	return out.String(), err
}

var maxArraySize = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)

// Check refuses a machine without Slurm, and tasks numbered up to last if the
// cluster says that they are too many.
func Check(ctx context.Context, last int) error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return rational.Errorf(rational.ErrDomain, "--slurm needs Slurm's sbatch on PATH; without Slurm, use --shard and `tailor merge`")
	}
	config, _ := run(ctx, "", "scontrol", "show", "config") // without it, sbatch is the judge
	if match := maxArraySize.FindStringSubmatch(config); match != nil {
		if size, _ := strconv.Atoi(match[1]); last >= size {
			return rational.Errorf(rational.ErrLimit, "%d tasks are too many: this cluster's MaxArraySize of %d allows %d", last, size, max(size-1, 0))
		}
	}
	return ctx.Err()
}

// Run submits the tasks, each of which runs a script with the arguments, and
// waits for them. It returns the job's number and the highest exit code of a
// task. If ctx ends first, it cancels the job.
func (a Array) Run(ctx context.Context, tasks []int, script string, args ...string) (job string, code int, err error) {
	out, err := run(ctx, a.Dir, "sbatch", slices.Concat(a.Options, []string{
		"--parsable", "--wait", "--job-name=" + a.Name, "--array=" + Ranges(tasks), "--output=" + a.logPattern(), script,
	}, args)...)
	job, _, _ = strings.Cut(strings.TrimSpace(out), ";") // the cluster's name may follow
	exit, failed := errors.AsType[*exec.ExitError](err)
	if failed {
		code = exit.ExitCode()
	}
	switch {
	case ctx.Err() == nil && job == "":
		return "", code, rational.Errorf(rational.ErrLimit, "Slurm did not take the job: %v", cmp.Or(err, errors.New("sbatch gave no job number")))
	case ctx.Err() == nil: // sbatch may have lost touch, or been killed
		if err = a.Wait(ctx); ctx.Err() == nil {
			return job, code, err
		}
	}
	patient, cancel := context.WithTimeout(context.WithoutCancel(ctx), 20*time.Second)
	defer cancel()
	_, _ = run(patient, "", "scancel", "--me", "--name="+a.Name) // or else a later run waits for it
	return job, code, ctx.Err()
}

// Active reports whether a task is waiting or running. Without squeue, none is
// taken to be.
func (a Array) Active(ctx context.Context) (bool, error) {
	out, err := run(ctx, "", "squeue", "--me", "--noheader", "--name="+a.Name, "--format=%i")
	if err != nil && !errors.Is(err, exec.ErrNotFound) {
		return false, cmp.Or(ctx.Err(), rational.Errorf(rational.ErrLimit, "cannot ask Slurm about the job: %v", err))
	}
	return strings.TrimSpace(out) != "", nil
}

// Wait returns when no task is active. It asks less and less often, to spare
// the controller.
func (a Array) Wait(ctx context.Context) error {
	for pause := time.Second; ; pause = min(pause*3/2, time.Minute) {
		if active, err := a.Active(ctx); !active {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

// Ranges writes rising numbers as sbatch takes them, as in 1-3,7.
func Ranges(numbers []int) string {
	var parts []string
	for i := 0; i < len(numbers); i++ {
		first := numbers[i]
		for i+1 < len(numbers) && numbers[i+1] == numbers[i]+1 {
			i++
		}
		part := strconv.Itoa(first)
		if numbers[i] > first {
			part += "-" + strconv.Itoa(numbers[i])
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}
