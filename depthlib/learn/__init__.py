"""The scikit-learn estimators. Import them from `depthlib` itself."""
