int32 mode
float64[] command
string[] names
