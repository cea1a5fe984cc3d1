// Package fixedwindow is the limiter that accepts at most so many requests in each window of time.
//
// A window loses the requests that it has above the limit. So by the renewal-reward theorem, the loss is the mean
// excess of a window's count over its mean. The counts come from package traffic, and are summed without
// subtraction. Every result is exact or certified. docs/models/fixed-window.md derives the formulas.
package fixedwindow
