package io.ringpipe.testing;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Describes a module's exported API as facts that a user's program can rely on, one to a line. They
 * are worded so that a compatible change only adds facts; {@link ApiBreaks} has the two exceptions.
 */
public final class ApiSignature {
  static final String IMPLEMENTABLE = " is for users to implement";
  static final String MUST_IMPLEMENT = " leaves abstract ";

  /** Their Javadoc says that users do not implement them, so they and their subtypes may grow. */
  private static final Set<String> IMPLEMENTED_BY_THE_LIBRARY =
      Set.of(
          "io.ringpipe.Claim",
          "io.ringpipe.Description",
          "io.ringpipe.End",
          "io.ringpipe.Peer",
          "io.ringpipe.bridge.Bridge",
          "io.ringpipe.bridge.Relay",
          "io.ringpipe.inspect.Blockage",
          "io.ringpipe.inspect.Holding",
          "io.ringpipe.inspect.Listing",
          "io.ringpipe.inspect.NamedFigure",
          "io.ringpipe.inspect.ReaderStatus",
          "io.ringpipe.inspect.Status",
          "io.ringpipe.journal.Batch",
          "io.ringpipe.journal.NamedReader",
          "io.ringpipe.journal.Processor",
          "io.ringpipe.ring.RingQueue",
          "io.ringpipe.select.WaitSet",
          "io.ringpipe.service.Reply",
          "io.ringpipe.sync.AtomicCounter",
          "io.ringpipe.sync.RobustLock");

  private static final Pattern COMMENT = Pattern.compile("//[^\n]*|/\\*.*?\\*/", Pattern.DOTALL);
  private static final Pattern DIRECTIVE =
      Pattern.compile("\\b(module|exports|requires (?:static )?transitive) ([\\w.]+)(?=;| \\{)");

  private final SortedSet<String> facts = new TreeSet<>();
  private final List<String> exported = new ArrayList<>();

  private ApiSignature() {}

  /** Takes the text of a module's declaration, and any of its classes. */
  public static SortedSet<String> of(String module, Class<?> member)
      throws IOException, ReflectiveOperationException, URISyntaxException {
    Path code = Path.of(member.getProtectionDomain().getCodeSource().getLocation().toURI());
    return of(module, code, member.getClassLoader());
  }

  /** Takes the text of a module's declaration, the root of its class files, and their loader. */
  public static SortedSet<String> of(String module, Path classes, ClassLoader loader)
      throws IOException, ReflectiveOperationException {
    ApiSignature signature = new ApiSignature();
    signature.addModule(module);
    for (String name : signature.exported) {
      try (Stream<Path> files = Files.list(classes.resolve(name.replace('.', '/')))) {
        for (String file : files.map(path -> path.getFileName().toString()).toList()) {
          if (file.endsWith(".class")) {
            signature.addType(
                Class.forName(name + "." + file.replace(".class", ""), false, loader));
          }
        }
      }
    }
    return signature.facts;
  }

  private void addModule(String module) {
    String code = COMMENT.matcher(module).replaceAll("");
    for (MatchResult directive : DIRECTIVE.matcher(code).results().toList()) {
      facts.add(directive.group());
      if (directive.group(1).equals("exports")) {
        exported.add(directive.group(2));
      }
    }
  }

  private void addType(Class<?> type) throws IllegalAccessException {
    if (!isVisible(type)) {
      return;
    }
    String name = type.getName();
    facts.add(
        name
            + " is "
            + access(type.getModifiers())
            + kind(type)
            + typeVariables(type.getTypeParameters()));
    addSupertypes(name, type);
    if (!Modifier.isAbstract(type.getModifiers())) {
      facts.add(name + " is not abstract");
    }
    for (Constructor<?> constructor : type.getDeclaredConstructors()) {
      if (isVisible(constructor)) {
        facts.add(name + " constructor " + declaration(constructor, "new"));
      }
    }
    for (Field field : withInheritedProtected(type, type.getFields(), Class::getDeclaredFields)) {
      addField(name, field);
    }
    List<Method> methods =
        withInheritedProtected(type, type.getMethods(), Class::getDeclaredMethods);
    for (Method method : methods) {
      if (!isForeign(method.getDeclaringClass())) {
        String result = method.getGenericReturnType().getTypeName();
        facts.add(name + " method " + declaration(method, result + " " + method.getName()));
      }
    }
    if (isImplementable(type)) {
      addDutiesOfSubtypes(type, methods);
    }
  }

  private void addSupertypes(String name, Class<?> type) {
    Stream.concat(
            Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
        .forEach(
            supertype -> {
              Class<?> raw =
                  (Class<?>)
                      (supertype instanceof ParameterizedType generic
                          ? generic.getRawType()
                          : supertype);
              boolean ours = raw.getClassLoader() == type.getClassLoader() && !isForeign(raw);
              if (raw != Object.class && (!ours || isVisible(raw))) {
                facts.add(name + " extends " + supertype.getTypeName());
              }
              if (ours) {
                addSupertypes(name, raw);
              }
            });
  }

  @SuppressWarnings("EnumOrdinal") // A released program may depend on it.
  private void addField(String name, Field field) throws IllegalAccessException {
    int modifiers = field.getModifiers();
    if (field.isEnumConstant()) {
      int ordinal = ((Enum<?>) field.get(null)).ordinal();
      facts.add(name + " constant " + ordinal + " " + field.getName());
      return;
    }
    String type = field.getGenericType().getTypeName();
    facts.add(name + " field " + access(modifiers) + type + " " + field.getName());
    if (!Modifier.isFinal(modifiers)) {
      facts.add(name + " lets users assign " + field.getName());
    } else if (Modifier.isStatic(modifiers)
        && (field.getType().isPrimitive() || field.getType() == String.class)) {
      field.setAccessible(true);
      facts.add(name + " value " + field.getName() + " = " + field.get(null));
    }
  }

  private void addDutiesOfSubtypes(Class<?> type, List<Method> methods) {
    String name = type.getName();
    facts.add(name + IMPLEMENTABLE);
    int abstractMethods = 0;
    for (Method method : methods) {
      int modifiers = method.getModifiers();
      String call = method.getName() + parameters(method);
      if (Modifier.isAbstract(modifiers)) {
        facts.add(name + MUST_IMPLEMENT + call);
        abstractMethods++;
      }
      if (!Modifier.isFinal(modifiers)
          && !Modifier.isStatic(modifiers)
          && !isForeign(method.getDeclaringClass())) {
        facts.add(name + " lets users override " + call);
      }
    }
    if (type.isInterface() && abstractMethods == 1) {
      facts.add(name + " can be a lambda");
    }
  }

  /** What the JDK and gRPC declare varies with their versions, and is held by the supertypes. */
  private static boolean isForeign(Class<?> type) {
    return type.getClassLoader() == null || type.getName().startsWith("io.grpc.");
  }

  private static boolean isImplementable(Class<?> type) {
    return !Modifier.isFinal(type.getModifiers())
        && !type.isSealed()
        && (type.isInterface()
            ? !isImplementedByTheLibrary(type)
            : Stream.of(type.getDeclaredConstructors()).anyMatch(ApiSignature::isVisible));
  }

  private static boolean isImplementedByTheLibrary(Class<?> type) {
    return IMPLEMENTED_BY_THE_LIBRARY.contains(type.getName())
        || Stream.of(type.getInterfaces()).anyMatch(ApiSignature::isImplementedByTheLibrary);
  }

  private static <M extends Member> List<M> withInheritedProtected(
      Class<?> type, M[] publicMembers, Function<Class<?>, M[]> declared) {
    Stream<M> protectedMembers =
        Stream.<Class<?>>iterate(type, each -> each != null, Class::getSuperclass)
            .flatMap(each -> Stream.of(declared.apply(each)))
            .filter(member -> Modifier.isProtected(member.getModifiers()));
    return Stream.concat(Stream.of(publicMembers), protectedMembers).toList();
  }

  private boolean isVisible(Class<?> type) {
    return exported.contains(type.getPackageName())
        && isVisible(type.getModifiers())
        && (type.getEnclosingClass() == null || isVisible(type.getEnclosingClass()));
  }

  private static boolean isVisible(Member member) {
    return isVisible(member.getModifiers());
  }

  private static boolean isVisible(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }

  private static String access(int modifiers) {
    return Modifier.toString(modifiers & (Modifier.PUBLIC | Modifier.PROTECTED | Modifier.STATIC))
        + " ";
  }

  private static String kind(Class<?> type) {
    if (type.isInterface()) {
      return type.isAnnotation() ? "annotation" : "interface";
    }
    return type.isEnum() ? "enum" : "class";
  }

  private static String declaration(Executable executable, String resultAndName) {
    String variables = typeVariables(executable.getTypeParameters());
    // Adding a checked exception breaks a caller, and so does removing one that it catches.
    String checked =
        Stream.of(executable.getExceptionTypes())
            .filter(type -> !RuntimeException.class.isAssignableFrom(type))
            .filter(type -> !Error.class.isAssignableFrom(type))
            .map(Class::getName)
            .sorted()
            .collect(joining(", "));
    return access(executable.getModifiers())
        + (variables.isEmpty() ? "" : variables + " ")
        + resultAndName
        + parameters(executable)
        + (checked.isEmpty() ? "" : " throws " + checked);
  }

  private static String parameters(Executable executable) {
    String list = "(" + names(executable.getGenericParameterTypes(), ", ") + ")";
    return executable.isVarArgs() ? list.replace("[])", "...)") : list;
  }

  private static String typeVariables(TypeVariable<?>[] variables) {
    return variables.length == 0
        ? ""
        : Stream.of(variables)
            .map(variable -> variable.getName() + " extends " + names(variable.getBounds(), " & "))
            .collect(joining(", ", "<", ">"));
  }

  private static String names(Type[] types, String separator) {
    return Arrays.stream(types).map(Type::getTypeName).collect(joining(separator));
  }
}
