<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.ringpipe</groupId>
    <artifactId>ringpipe-parent</artifactId>
    <version>1.2.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>ringpipe-native-tests</artifactId>
  <name>Ringpipe for C, C++ and Python</name>
  <description>Builds and tests the native code, alone and against Java. It makes no artifact.</description>

  <!-- Without a C compiler, CMake or Python the tests are skipped. With -Dringpipe.native.required=true they fail. -->
  <properties>
    <maven.install.skip>true</maven.install.skip>
    <maven.deploy.skip>true</maven.deploy.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.ringpipe</groupId>
      <artifactId>ringpipe-transport</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.ringpipe</groupId>
      <artifactId>ringpipe-examples</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <!-- The Python tests run its jar. -->
      <groupId>io.ringpipe</groupId>
      <artifactId>ringpipe-cli</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <!-- src and test hold C. -->
    <testSourceDirectory>${project.basedir}/interop/java</testSourceDirectory>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <execution>
            <id>default-testCompile</id>
            <configuration>
              <compileSourceRoots combine.children="append">
                <root>${project.build.testSourceDirectory}</root>
              </compileSourceRoots>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <systemPropertyVariables>
            <ringpipe.test.archive>${project.build.directory}/class-archive</ringpipe.test.archive>
            <!-- Lets the test JVMs of one run share one native build. -->
            <ringpipe.test.run>${maven.build.timestamp}</ringpipe.test.run>
          </systemPropertyVariables>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
      <plugin>
        <groupId>com.diffplug.spotless</groupId>
        <artifactId>spotless-maven-plugin</artifactId>
        <configuration>
          <java>
            <includes>
              <include>interop/java/**/*.java</include>
            </includes>
          </java>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
