package document

// PartialListing starts the warning about a file that is one page of a longer listing.
const PartialListing = "it is one page of a longer listing, so the suite is incomplete unless the other pages are given too"

// Account says what was made of one file, or one sheet.
type Account struct {
	File   string `json:"file"`
	Sheet  string `json:"sheet,omitempty"`
	Format string `json:"format"`
	// Rows counts the rows below the header, or the records of other formats.
	Rows         int `json:"rows"`
	Tests        int `json:"tests"`
	Requirements int `json:"requirements,omitempty"`
	Retired      int `json:"retired,omitempty"`
	Links        int `json:"links,omitempty"`
	Results      int `json:"results,omitempty"`
	// Used maps each field to the columns that it was read from.
	Used    map[string][]string `json:"columns_used,omitempty"`
	Ignored []string            `json:"columns_ignored,omitempty"`
	// Encoding is set unless it is UTF-8.
	Encoding string `json:"encoding,omitempty"`
	// Unread has the sheets of the workbook that were passed over.
	Unread []string `json:"sheets_not_read,omitempty"`
	Notes  []string `json:"notes,omitempty"`
}
