using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Execution.Compilation.Text;

/// <summary>Writes a loop over the result of <c>string.Split</c> that builds no array, and no string until one is needed.</summary>
internal static class SplitEmitter
{
    /// <returns>False, having written nothing, if the step is not over a split at characters.</returns>
    public static bool TryWrite(LoopWriter loop, ForEachStep step)
    {
        var collection = step.Collection is UnaryExpression { NodeType: ExpressionType.Convert, Method: null } cast ? cast.Operand : step.Collection;
        if (collection is not MethodCallExpression { Method.Name: nameof(string.Split), Object: { } whole, Arguments: [var separator, ..] arguments } call
            || call.Method.DeclaringType != typeof(string)
            || step.Item.Type != typeof(string)
            || (separator.Type != typeof(char) && separator.Type != typeof(char[]))
            || arguments.Skip(1).Any(argument => argument.Type != typeof(StringSplitOptions)))
        {
            return false;
        }

        var pieces = loop.PerTask(typeof(Pieces));
        var text = loop.Store(whole);
        var options = arguments.ElementAtOrDefault(1) ?? Constant(StringSplitOptions.None);
        loop.Add(loop.Use(pieces.Call(separator.Type == typeof(char) ? nameof(Pieces.OpenAt) : nameof(Pieces.OpenAtAny), text, separator, options)));
        var outerRow = loop.OpenNestedLoop();
        loop.GotoIf(Not(pieces.Call(nameof(Pieces.MoveNext))), outerRow);
        loop.DefineOnUse(step.Item, new TextSlice(text, loop.Store(pieces.Member(nameof(Pieces.Start))), loop.Store(pieces.Member(nameof(Pieces.Length)))));
        return true;
    }
}
