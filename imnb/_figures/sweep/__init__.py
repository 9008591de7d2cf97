"""A sweep's quality, cost and regret."""
