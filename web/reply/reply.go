// Package reply holds what both APIs need to shape their answers.
package reply

// Each converts a list, and gives [] rather than null for an empty one.
func Each[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}

// OrNull is null for an empty text.
func OrNull(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}
