"""Values payments: times, amounts and a plan's rates go in, and a present value with its working comes out."""
