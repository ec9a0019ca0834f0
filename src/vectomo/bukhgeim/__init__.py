"""The algorithm of Fujiwara, Sadiq and Tamasan; docs/bukhgeim.md maps its steps to files."""
