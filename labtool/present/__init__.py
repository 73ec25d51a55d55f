"""Results as headings, sentences, tables and plots. No other package words a result."""
