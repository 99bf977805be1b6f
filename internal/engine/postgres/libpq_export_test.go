package postgres

// ReadAs lets a test run a program that Dump does not.
var ReadAs = (*Engine).readAs
