"""What runs inside the commands and workers under test. The tests steer it by files in the folder `rig`."""
