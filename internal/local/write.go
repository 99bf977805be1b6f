package local

// WriteFile writes a private file that survives a crash whole or not at all.
func WriteFile(path string, content []byte) error { return writeAtomically(path, content) }
