namespace Tour;

internal static class Program
{
    private static int Main(string[] args)
    {
        Console.OutputEncoding = new System.Text.UTF8Encoding();
        return CommandLine.Run(args, Console.Out, Console.Error);
    }
}
