import { Type } from 'class-transformer';
import {
  ArrayMaxSize,
  IsArray,
  IsDecimal,
  IsIn,
  IsInt,
  IsISO31661Alpha2,
  IsISO4217CurrencyCode,
  IsOptional,
  IsString,
  Max,
  MaxLength,
  Min,
  ValidateNested,
} from 'class-validator';

export class AddressDto {
  @IsString() @MaxLength(200) line1!: string;
  @IsString() @MaxLength(200) city!: string;
  @IsISO31661Alpha2() country!: string;
}

export class ItemDto {
  @IsString() @MaxLength(200) productName!: string;
  @IsDecimal() unitPrice!: string;
  @IsInt() @Min(1) @Max(1_000_000) quantity!: number;
  @IsOptional() @IsString() @MaxLength(200) sku?: string;
}

export class OrderDto {
  @IsOptional() @IsString() @MaxLength(200) customerId?: string;
  @IsISO4217CurrencyCode() currency!: string;

  @IsArray()
  @ArrayMaxSize(500)
  @ValidateNested({ each: true })
  @Type(() => ItemDto)
  items!: ItemDto[];

  @ValidateNested()
  @Type(() => AddressDto)
  shippingAddress!: AddressDto;
}

export class PaymentDto {
  @IsIn(['authorization', 'capture', 'refund']) kind!: string;
  @IsDecimal() amount!: string;
  @IsString() @MaxLength(200) reference!: string;
}

export class ParcelDto {
  @IsString() @MaxLength(200) carrier!: string;
  @IsString() @MaxLength(200) carrierTrackingNumber!: string;
}

export class CheckpointDto {
  @IsString() @MaxLength(200) description!: string;
  @IsString() @MaxLength(200) location!: string;
}
