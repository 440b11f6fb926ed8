"""The live page. `watcher` owns the board; `server` carries its events to each tab."""
