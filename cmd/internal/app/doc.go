// Package app does the work of Tailor's commands, for any front end.
//
// Each command is a request, such as [Solve] or [Limit], whose Run method returns a
// report. A report's JSON form is a promise to scripts. A sweep's report may be too large
// to hold, so it goes to a [SweepWriter] point by point.
//
// Nothing here reads a flag or writes to a terminal. A request starts the plugins that it
// needs and stops them again, unless there is a [Standby]. It tells of its progress through
// [engine.WithProgress], and returns soon after its context ends. [StatusOf] sorts its errors.
//
// A request never takes a model or a parameter for a path. A front end that has files calls
// [ReadParams] and [ReadChain] first.
package app
