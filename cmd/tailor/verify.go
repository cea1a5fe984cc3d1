package main

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/render"
	"github.com/tailor-engine/tailor/engine"
)

func (t *terminal) verifyCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "verify MODEL NAME=VALUE... --claim CLAIM [--for NAME=RANGE]... | verify FILE...",
		Short: "Prove or refute a formula, a bound, a rounded figure or an expansion",
		Example: `  tailor verify gcra T=4 tau=0 arrivals='bernoulli(p)' --for p=0..1 --claim 'loss == 3*p/(1+3*p)'
  tailor verify gcra T=13/4 tau=22 arrivals='bernoulli(0.1)' --claim 'loss ~= 8.82e-9'
  tailor verify --claim 'exp(t) == 1 + t + O(t^2)'
  tailor verify claims.yaml`,
		ValidArgsFunction: completeModel,
	}
	var v app.Verify
	c.Flags().StringArrayVar(&v.Claims, "claim", nil, "a relation with ==, <=, <, >=, > or ~=; may be repeated")
	c.Flags().StringArrayVar(&v.For, "for", nil,
		"the values of a free name, as in p=0..1/2, T=2..8:1 or n=0..K; may be repeated")
	c.Flags().IntVar(&t.digits, "digits", engine.DefaultDigits,
		"the digits to compare where there is no proof; at least 30 are")
	t.fileFlag(c)
	return t.command(c, func(ctx context.Context, args []string) error {
		if err := t.readVerifyArguments(&v, args); err != nil {
			return err
		}
		var verdicts *app.Verification
		err := t.show(ctx, func(ctx context.Context) (_ render.Output, err error) {
			verdicts, err = v.Run(ctx)
			return render.Verification(verdicts), err
		})
		if err != nil {
			return err
		}
		return verdicts.Err()
	})
}

// readVerifyArguments takes args as [MODEL] NAME=VALUE... if there is a claim, and else as files.
func (t *terminal) readVerifyArguments(v *app.Verify, args []string) (err error) {
	v.Digits = t.digits
	if len(v.Claims) > 0 {
		if len(args) > 0 && !strings.Contains(args[0], "=") {
			v.Model, args = args[0], args[1:]
		}
		if v.Params, err = app.ReadParams(t.files, t.lists, args); err != nil {
			return err
		}
		v.Model, v.Params, err = app.ReadChain(v.Model, v.Params, "")
		return err
	}
	isAssignment := func(arg string) bool { return strings.Contains(arg, "=") && filepath.Ext(arg) != ".yaml" }
	if len(args) == 0 || len(v.For)+len(t.files)+len(t.lists) > 0 || slices.ContainsFunc(args[1:], isAssignment) {
		return app.Invalid("verify needs a claim, as in --claim 'loss <= 1e-8', or files of claims")
	}
	v.Files = args
	return nil
}
