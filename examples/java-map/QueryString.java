import java.util.HashMap;
import java.util.Map;

/** Stands for a Java library that you call and cannot change. */
public final class QueryString {
  /** Gives a name that has no value, such as the bar of "bar=&baz=1", the value null. */
  public static Map<String, String> parse(String query) {
    Map<String, String> parameters = new HashMap<>();
    for (String pair : query.split("&")) {
      String[] parts = pair.split("=");
      parameters.put(parts[0], parts.length > 1 ? parts[1] : null);
    }
    return parameters;
  }
}
