"""The HTTP client and the site's pages, on a stand-in site."""
