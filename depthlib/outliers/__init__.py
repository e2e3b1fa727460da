"""Outliers in any dimension. Import `find_outliers` from `depthlib` itself."""
