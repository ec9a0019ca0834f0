"""Cross-validation: how well a method predicts the measurements that it was not shown."""
