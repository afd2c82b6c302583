string key
string client_name
string activity_type
string previous_value
string current_value
