"""The page Accuracy of a daily database: the errors that `probewave validate` measured."""

from probewave._dashboard import frame, holdout

if __name__ == "__main__":
    frame.run_corridor("How far can the estimate be trusted?", holdout.show, "road")
