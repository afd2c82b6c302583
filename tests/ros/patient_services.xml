<?xml version="1.0" encoding="UTF-8"?>
<!-- By default a server drops its reply unless it has matched the client's reader within 100 ms. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <publisher profile_name="service">
    <qos><reliability><max_blocking_time><sec>10</sec></max_blocking_time></reliability></qos>
  </publisher>
</profiles>
