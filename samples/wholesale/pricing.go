package wholesale

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"example.com/deputy/identity"
	"example.com/deputy/mcpauth"
)

func (s *Server) addPricingTools(server *mcpauth.Server) {
	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "quote_price",
		Title:       "Quote a price",
		Description: "Quote the price of a quantity of a product, with volume and customer discounts.",
		Scopes:      []string{"pricing:read"},
		Effect:      mcpauth.ReadOnly,
	}, s.quotePrice)

	// A read can be privileged too: this one has a scope of its own.
	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "get_margin",
		Title:       "Get the margin",
		Description: "Show our profit margin on a product.",
		Scopes:      []string{"pricing:margin"},
		Effect:      mcpauth.ReadOnly,
	}, s.getMargin)
}

// cents is an amount of money. It is never a float, which would round.
type cents int64

// less takes a percentage off, to the nearest cent.
func (c cents) less(percent int64) cents { return (c*cents(100-percent) + 50) / 100 }

// dollars writes an amount that is not negative as "$1,234.50".
func (c cents) dollars() string {
	whole := strconv.FormatInt(int64(c/100), 10)
	for i := len(whole) - 3; i > 0; i -= 3 {
		whole = whole[:i] + "," + whole[i:]
	}
	return fmt.Sprintf("$%s.%02d", whole, c%100)
}

type quoteInput struct {
	productInput
	Quantity int64  `json:"quantity" min:"1" max:"1000000" description:"The number of units."`
	Customer string `json:"customer,omitempty" max:"200" description:"The customer's name, for their discount."`
}

type quote struct {
	Product        string `json:"product"`
	Customer       string `json:"customer,omitempty"`
	Quantity       int64  `json:"quantity"`
	ListPrice      cents  `json:"list_price_cents"`
	VolumeDiscount int64  `json:"volume_discount_percent"`
	TierDiscount   int64  `json:"tier_discount_percent"`
	UnitPrice      cents  `json:"unit_price_cents"`
	Total          cents  `json:"total_cents"`
	Summary        string `json:"summary" description:"The price in dollars, so that a model need not do the sum."`
}

func (s *Server) quotePrice(ctx context.Context, _ identity.User, in quoteInput) (quote, error) {
	p, err := s.product(ctx, in.Product)
	if err != nil {
		return quote{}, err
	}
	buyer, err := s.optionalCustomer(ctx, in.Customer)
	if err != nil {
		return quote{}, err
	}
	return s.quote(ctx, p, buyer, in.Quantity)
}

// quote adds the two discounts, and rounds the unit price rather than the total,
// so that an invoice line multiplies out exactly.
func (s *Server) quote(ctx context.Context, p product, buyer customer, quantity int64) (quote, error) {
	q := quote{Product: p.name, Customer: buyer.Name, Quantity: quantity, ListPrice: p.price, TierDiscount: buyer.Discount}
	err := s.db.QueryRowContext(ctx,
		"SELECT coalesce(max(discount_percent), 0) FROM volume_discounts WHERE min_quantity <= ?", quantity).Scan(&q.VolumeDiscount)
	if err != nil {
		return quote{}, err
	}
	q.UnitPrice = p.price.less(q.VolumeDiscount + q.TierDiscount)
	q.Total = q.UnitPrice * cents(quantity)
	q.Summary = fmt.Sprintf("%s each, %s in total", q.UnitPrice.dollars(), q.Total.dollars())
	return q, nil
}

type margin struct {
	Product   string  `json:"product"`
	ListPrice cents   `json:"list_price_cents"`
	Cost      cents   `json:"cost_cents"`
	Margin    cents   `json:"margin_cents"`
	Percent   float64 `json:"margin_percent" description:"Of the list price, to one decimal."`
}

func (s *Server) getMargin(ctx context.Context, _ identity.User, in productInput) (margin, error) {
	p, err := s.product(ctx, in.Product)
	if err != nil {
		return margin{}, err
	}
	profit := p.price - p.cost
	percent := math.Round(1000*float64(profit)/float64(p.price)) / 10
	return margin{Product: p.name, ListPrice: p.price, Cost: p.cost, Margin: profit, Percent: percent}, nil
}
