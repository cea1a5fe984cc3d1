// Package study asks a model many questions to answer one: the setting that
// meets a target, the curve over a range of parameters, the truth of a claim.
//
// It knows only [engine.Model], so every model gets all of it.
package study
