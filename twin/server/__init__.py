"""What the pages share at run time: scenarios, cached runs, routes and access."""
