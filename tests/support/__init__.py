"""What the tests share: documents, typesetters and a stand-in site."""
