package com.google.common.util.concurrent;

import java.util.Scanner;
import java.util.concurrent.TimeUnit;

/**
 * Reads lines "new RATE TIMEOUT", which make a limiter at the time 0, and "PERMITS TIME", in microseconds. For each
 * request it prints the wait in nanoseconds, or -1. It is in Guava's package so that it can give the limiter a clock.
 */
public final class Driven extends RateLimiter.SleepingStopwatch {
  private long now;
  private long slept;

  @Override
  protected long readMicros() {
    return now;
  }

  @Override
  protected void sleepMicrosUninterruptibly(long micros) {
    slept = micros;
  }

  public static void main(String[] args) {
    Driven clock = new Driven();
    RateLimiter limiter = null;
    long timeout = 0;
    StringBuilder answers = new StringBuilder();
    for (Scanner lines = new Scanner(System.in); lines.hasNextLine(); ) {
      String[] words = lines.nextLine().split(" ");
      if (words[0].equals("new")) {
        clock.now = 0;
        limiter = RateLimiter.create(Double.parseDouble(words[1]), clock);
        timeout = Long.parseLong(words[2]);
        continue;
      }
      clock.now = Long.parseLong(words[1]);
      boolean passed = limiter.tryAcquire(Integer.parseInt(words[0]), timeout, TimeUnit.MICROSECONDS);
      answers.append(passed ? 1000 * clock.slept : -1).append('\n');
    }
    System.out.print(answers);
  }
}
