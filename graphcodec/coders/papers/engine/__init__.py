"""The block engine, which runs any recipe on a fixed grid."""
